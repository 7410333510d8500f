# Over values-production.yaml: the fewest processes that it can run as.
replicas: 1
# A busy test machine must not make a lone replica miss its lease.
leaseSeconds: 10
workstation: {replicas: 1}
nats:
  urls: [tls://nats-0.example.com:4222]
  streamReplicas: 1
