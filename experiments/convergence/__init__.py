"""One game under every update rule, from several starts."""
