"""Raw numbers to signals: channels, then grids, then what is derived from them."""
