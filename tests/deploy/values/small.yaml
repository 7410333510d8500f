# Over values-production.yaml: the fewest processes that it can run as.
replicas: 1
nats:
  urls: [tls://nats-0.example.com:4222]
  streamReplicas: 1
