"""A small dataset as another tool would write it."""

import json

import numpy as np
from PIL import Image

from vla_bt.cli import main

WIDTH, HEIGHT = 640, 480
CAMERA_INFO = "height: 480\nwidth: 640\nK: [554.25, 0.0, 320.5, 0.0, 554.25, 240.5, 0.0, 0.0, 1.0]\n"
CLASSES = {"0": "background", "1": "wall", "2": "cup", "3": "sofa"}


def label(name="cup", center=(2.5, 0.3, 0.5), side=0.1, **changes):
    return {
        "class_id": next(int(number) for number in CLASSES if CLASSES[number] == name),
        "class_name": name,
        "bbox_2d": {"xmin": 120, "ymin": 150, "xmax": 640, "ymax": 300},
        "bbox_3d": {"center": center, "dimensions": [side] * 3, "rotation": [0.0, 0.0, 0.707, 0.707]},
        "confidence": 1.0,
    } | changes


def write_dataset(root, *frames, **metadata):
    """Each frame is a list of labels."""
    for folder in ("rgb", "depth", "segmentation", "bounding_boxes"):
        (root / folder).mkdir(parents=True)
    for number, labels in enumerate(frames):
        name, pose = f"{number:07}", {"position": [0.5, 0.0, 1.2], "orientation": [0, 0, 0, 1]}
        Image.new("RGB", (WIDTH, HEIGHT)).save(root / "rgb" / f"{name}.png")
        Image.new("P", (WIDTH, HEIGHT)).save(root / "segmentation" / f"{name}.png")
        np.save(root / "depth" / f"{name}.npy", np.resize(np.float32([0.1, 10.0] * 320), (HEIGHT, WIDTH)))
        frame = {"frame_id": number, "timestamp": 1 + number / 30, "camera_pose": pose, "objects": labels}
        (root / "bounding_boxes" / f"{name}.json").write_text(json.dumps(frame, indent="\t"))
    camera = {"resolution": [WIDTH, HEIGHT], "depth_range": [0.1, 10.0], "lens": "a key of another tool"}
    fields = {"dataset_name": "sample", "total_frames": len(frames), "camera_config": camera, "class_labels": CLASSES}
    (root / "metadata.json").write_text(json.dumps(fields | metadata))
    (root / "camera_info.yaml").write_text(CAMERA_INFO)
    return root


def vla_bt(*arguments):
    """The exit status."""
    try:
        main(list(map(str, arguments)))
    except SystemExit as end:
        return end.code
    return 0
