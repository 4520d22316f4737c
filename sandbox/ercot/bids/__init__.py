"""The Market Transaction Service: the life of a bid."""
