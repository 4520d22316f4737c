"""Load, weather, forecasts and the network, as participants may ask for them."""
