# Over values-production.yaml: the options that neither shipped file uses.
image: {tag: "1.2.3", pullSecrets: [registry]}
leaseSeconds: 1.5
services:
  fees:
    replicas: 3
    resources: {limits: {memory: 3Gi}}
shards:
  matching: 3
  clearing: 2
  contracts: {"BR-*": 2, "*": 1}
  members: {FUND: 1}
venue:
  name: 'Биржа "Север"'
  exchange_rate: 0.0000001
  fine: "2500.50"
  timetable: {morning_open: "09:00"}
  clearing: {capital_alone: 2000000000}
limits: {calls_per_second: 2000000}
tls: {authority: ""}
nats: {authority: ""}
postgresql: {authority: "", port: 6432, prefix: trial}
workstation:
  secret: ""
  ingress: {className: outside, tlsSecret: "", annotations: {cert-manager.io/cluster-issuer: example}}
smtp: {host: mail.example.com, sender: extracts@example.com, username: cornex}
otlp: {endpoint: "https://collector.example.com:4317"}
monitoring:
  rules: {without: [CornexNoStandby], labels: {release: prometheus}}
networkPolicy:
  servers:
    - ipBlock: {cidr: 192.0.2.0/24}
pods:
  annotations: {team: exchange}
  nodeSelector: {pool: trading}
  tolerations: [{key: trading, operator: Exists}]
  priorityClassName: high
  extraEnv: [{name: OTEL_TRACES_SAMPLER, value: always_on}]
