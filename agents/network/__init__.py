"""The agents of `virtual-price` and `network-game`."""
