# An L, so that each way round has bends to both sides.
format: 1
tile_size: 0.585
tiles:
  - [curve_left/W, straight/W, curve_left/N, grass,      grass]
  - [straight/S,   grass,      straight/N,   grass,      grass]
  - [straight/S,   grass,      curve_right/W, straight/W, curve_left/N]
  - [straight/S,   grass,      grass,        grass,      straight/N]
  - [curve_left/S, straight/E, straight/E,   straight/E, curve_left/E]
