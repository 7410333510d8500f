replicas: 2
shards:
  matching: 2
  clearing: 2
  contracts:
    - {pattern: "BR-*", shard: 1}
    - {pattern: "*", shard: 0}
  members:
    - {pattern: FUND, shard: 1}
