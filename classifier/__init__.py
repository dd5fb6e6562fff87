"""Code trees, features, ONNX inference, the accept-or-review decision and the model folder."""

import os

# ONNX Runtime reports its use to its maker, unless this is set before it is imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
