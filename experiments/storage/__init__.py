"""Writing files safely, and knowing afterwards which of them are ours."""
