version: 1
name: wiggle
description: Turn left and right.
parameters:
  times: {kind: number, default: 2}
python: wiggle:wiggle
