# A whole exchange on a small cluster, with no TLS and no backups. Add `--set replicas=2` to try failover.
allowPlaintext: true
replicas: 1
resources:
  requests: {cpu: 50m, memory: 160Mi}
secrets:
  generate: true
nats:
  included: {enabled: true}
postgresql:
  included: {enabled: true}
gateway:
  included: {enabled: true}
workstation:
  enabled: true
  replicas: 1
  resources:
    requests: {cpu: 50m, memory: 128Mi}
monitoring:
  rules:
    without: [CornexNoStandby]
