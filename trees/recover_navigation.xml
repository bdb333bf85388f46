<!-- Run once after each failed drive. Each run takes the next remedy, and passes over one that fails. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverNavigation">
  <BehaviorTree ID="RecoverNavigation">
    <RoundRobin name="next remedy">
      <Sequence name="clear both costmaps">
        <ClearEntireCostmap name="clear local" service_name="local_costmap/clear_entirely_local_costmap"/>
        <ClearEntireCostmap name="clear global" service_name="global_costmap/clear_entirely_global_costmap"/>
      </Sequence>
      <Spin name="spin" spin_dist="1.57"/>
      <Wait name="wait" wait_duration="5"/>
      <BackUp name="back up" backup_dist="0.3" backup_speed="0.15"/>
    </RoundRobin>
  </BehaviorTree>
</root>
