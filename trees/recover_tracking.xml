<!-- Run when the robot has lost its place in the map. Nothing here moves it: it cannot know what it would hit. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverTracking">
  <BehaviorTree ID="RecoverTracking">
    <RecoveryNode name="up to three attempts" number_of_retries="2">
      <Fallback name="find the robot">
        <IsLocalised name="localised again?"/>
        <Relocalise name="relocalise" timeout_s="15"/>
      </Fallback>
      <Sleep name="let the camera settle" msec="1000"/>
    </RecoveryNode>
  </BehaviorTree>
</root>
