# Halves the time that llama-cpp-python takes to build, by leaving out llama.cpp's tools.
set(LLAMA_BUILD_COMMON OFF)
