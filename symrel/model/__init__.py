"""What a system is: structures, laws, and the questions that can be asked of it."""
