<root BTCPP_format="4">
  <BehaviorTree ID="Peek">
    <Spin spin_dist="0.5"/>
  </BehaviorTree>
</root>
