# A ring of eight tiles.
format: 1
tile_size: 0.585
tiles:
  - [curve_left/W, straight/W, curve_left/N]
  - [straight/S,   grass,      straight/N]
  - [curve_left/S, straight/E, curve_left/E]
