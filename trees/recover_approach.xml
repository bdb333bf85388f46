<!-- Run when something has turned out to be further away than it was believed to be. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverApproach">
  <BehaviorTree ID="RecoverApproach">
    <navigate_to name="close in" location="{target}"/>
  </BehaviorTree>
</root>
