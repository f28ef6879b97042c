"""One function for each command. They validate arguments and assemble results."""
