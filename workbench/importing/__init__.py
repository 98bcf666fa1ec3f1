"""The detections of other programs: PAMGuard, silbido, and plain tables of contour points."""
