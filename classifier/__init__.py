"""Code trees, features, ONNX inference, the accept-or-review decision and the model folder."""
