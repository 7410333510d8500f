# Copy this file, and put in your own names. The chart makes none of the Secrets, ConfigMaps or servers named here.
image:
  repository: registry.example.com/cornex

resources:
  requests: {cpu: 250m, memory: 512Mi}
  limits: {memory: 2Gi}
services:
  matching: &trading
    resources:
      requests: {cpu: "1", memory: 2Gi}
      limits: {memory: 4Gi}
  clearing: *trading

pods:
  antiAffinity: required

secrets:
  existing: cornex-secrets

tls:
  secret: cornex-tls
  serverName: cornex.internal
  authority: cornex-authority

nats:
  urls:
    - tls://nats-0.example.com:4222
    - tls://nats-1.example.com:4222
    - tls://nats-2.example.com:4222
  authority: nats-authority
  streamReplicas: 3

postgresql:
  host: postgresql.example.com
  authority: postgresql-authority

gateway:
  parentRefs:
    - {name: outside, namespace: gateway, sectionName: https}
  hostnames: [exchange.example.com]

workstation:
  enabled: true
  secret: cornex-secrets
  tlsSecret: cornex-workstation-tls
  ingress:
    host: trade.example.com
    tlsSecret: cornex-workstation-tls

monitoring:
  podMonitor: {enabled: true}
  rules: {enabled: true}
  dashboard: {enabled: true}

networkPolicy:
  clients:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: gateway}
  webClients:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: ingress}
  scrapers:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
