# Lets interface packages build against the ROS wheels, for Python only. install_ros.sh includes it after project().

# The wheels' targets name include folders of the machine that built them, which CMake refuses.
function(drop_absent_includes)
  get_directory_property(targets IMPORTED_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders)
      set(kept "")
      foreach(folder IN LISTS folders)
        if(EXISTS "${folder}" OR NOT IS_ABSOLUTE "${folder}")
          list(APPEND kept "${folder}")
        endif()
      endforeach()
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${kept}")
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL drop_absent_includes)

# Each find_package() may register the C++ generators again, so they are dropped whenever the list is read.
function(drop_cpp_generators variable access value)
  if(access STREQUAL "READ_ACCESS")
    list(FILTER value EXCLUDE REGEX "_cpp:")
    set(${variable} "${value}" PARENT_SCOPE)
  endif()
endfunction()
variable_watch(AMENT_EXTENSIONS_rosidl_generate_idl_interfaces drop_cpp_generators)
