<root BTCPP_format="4" main_tree_to_execute="Mission">
  <BehaviorTree ID="Mission">
    <Sequence name="bring me the red cup">
      <navigate_to name="navigate_to table (inserted)" location="table" pose="[1.7, 0.5, -0.16514867741462683, 0.0]" timeout_s="300.0" retry_count="3" />
      <identify_object name="identify_object red_cup (inserted)" object_name="red_cup" timeout_s="30.0" retry_count="3" />
      <pick_up name="pick_up red_cup" grasp_type="top" object_id="red_cup" timeout_s="60.0" retry_count="3" />
      <navigate_to name="navigate_to zoë (inserted)" location="zoë" pose="[0.7, -0.1, 2.999695598985629, 0.0]" timeout_s="300.0" retry_count="3" />
      <place name="place zoë" object_id="red_cup" location="zoë" timeout_s="60.0" retry_count="3" />
    </Sequence>
  </BehaviorTree>
</root>
