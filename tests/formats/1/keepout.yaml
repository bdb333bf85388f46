image: keepout.pgm
mode: scale
resolution: 1.0
origin: [3.0, 2.0, 0.0]
negate: 1
occupied_thresh: 1.0
free_thresh: 0.0
