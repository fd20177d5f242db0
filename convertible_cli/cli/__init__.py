"""The command line: one small module a command, each a thin call of a public function."""
