<!-- Run after a failed grasp. The attempt may have nudged the object, so look again, and close in if need be. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverGrasp">
  <BehaviorTree ID="RecoverGrasp">
    <Sequence name="look again">
      <identify_object name="find it" object_name="{target}"/>
      <navigate_to name="close in" location="{target}"/>
      <identify_object name="confirm it" object_name="{target}"/>
    </Sequence>
  </BehaviorTree>
</root>
