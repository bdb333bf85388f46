<!-- Run after a failure that may pass by itself. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverPause">
  <BehaviorTree ID="RecoverPause">
    <Sleep name="pause" msec="1000"/>
  </BehaviorTree>
</root>
