replicas: 2
shards:
  matching: 2
  clearing: 2
  contracts: {"BR-*": 1}
  members: {FUND: 1}
