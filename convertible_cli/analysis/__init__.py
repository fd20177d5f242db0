"""The planner's questions, each answered by one public function."""
