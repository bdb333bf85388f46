string primitive_id
string action_type
string parameters_json
string[] preconditions
string[] expected_outcomes
float32 timeout_s
uint8 retry_count
