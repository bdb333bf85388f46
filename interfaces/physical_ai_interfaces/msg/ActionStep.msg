# navigate, perceive, manipulate, wait, speak or custom.
string action_type
# JSON, at most 512 characters.
string parameters
# Seconds.
float64 timeout 30.0
