"""The rules of prices and of trade."""
