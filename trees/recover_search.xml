<!-- Run when something is not where it was believed to be. -->
<root BTCPP_format="4" main_tree_to_execute="RecoverSearch">
  <BehaviorTree ID="RecoverSearch">
    <search name="search the likely places" target="{target}"/>
  </BehaviorTree>
</root>
