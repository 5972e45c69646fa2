# Bends that follow each other with no straight between: S-bends and a hairpin.
format: 1
tile_size: 0.585
tiles:
  - [curve_left/W, curve_left/N,  grass,         curve_left/W,  straight/W,    curve_left/N]
  - [straight/S,   curve_right/W, straight/W,    curve_right/S, grass,         straight/N]
  - [straight/S,   grass,         grass,         grass,         curve_right/N, curve_left/E]
  - [curve_left/S, straight/E,    straight/E,    straight/E,    curve_left/E,  grass]
