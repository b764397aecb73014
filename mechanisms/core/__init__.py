"""What every game shares: the model, the post, update rules, the certificate and the result."""
