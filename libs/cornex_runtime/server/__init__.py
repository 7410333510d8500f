"""The gRPC server: it admits each call, finds its handler, and turns refusals into statuses."""
