std_msgs/Header header
string command_id
uint32 sample_rate
float32 duration_ms
string transcription
float32 confidence_score
string language
