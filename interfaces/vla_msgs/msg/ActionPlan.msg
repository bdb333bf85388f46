std_msgs/Header header
string plan_id
string source_intent_id
vla_msgs/ActionPrimitive[] primitives
float32 estimated_duration_s
string[] preconditions
string plan_status
uint8 current_step_index
