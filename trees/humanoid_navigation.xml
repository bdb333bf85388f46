<!-- Navigation for a humanoid: replan once a second, and pause to regain balance while recovering. BehaviorTree.CPP version 3. -->
<root main_tree_to_execute="HumanoidNavigate">

  <!-- Main navigation tree -->
  <BehaviorTree ID="HumanoidNavigate">
    <RecoveryNode number_of_retries="5" name="NavigateRecovery">

      <!-- Primary navigation sequence -->
      <PipelineSequence name="NavigateWithReplanning">
        <RateController hz="1.0">
          <RecoveryNode number_of_retries="1" name="ComputePathToPose">
            <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
            <ClearEntireCostmap name="ClearGlobalCostmap" service_name="global_costmap/clear_entirely_global_costmap"/>
          </RecoveryNode>
        </RateController>

        <RecoveryNode number_of_retries="1" name="FollowPath">
          <FollowPath path="{path}" controller_id="FollowPath"/>
          <ClearEntireCostmap name="ClearLocalCostmap" service_name="local_costmap/clear_entirely_local_costmap"/>
        </RecoveryNode>
      </PipelineSequence>

      <!-- Recovery behaviors (fallback if navigation fails) -->
      <SequenceStar name="RecoveryActions">
        <ClearEntireCostmap name="ClearAllCostmaps" service_name="local_costmap/clear_entirely_local_costmap"/>
        <Spin spin_dist="1.57" name="Spin90Degrees"/>
        <Wait wait_duration="3" name="StabilizationWait"/>
        <BackUp backup_dist="0.3" backup_speed="0.1" name="BackUpSlightly"/>
      </SequenceStar>

    </RecoveryNode>
  </BehaviorTree>

</root>
