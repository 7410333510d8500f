apiVersion: v2
name: cornex
description: An open commodity exchange and clearing house
type: application
version: 0.1.0
appVersion: 0.1.0
# The first release in which preStop's sleep and anti-affinity's matchLabelKeys are both on by default.
kubeVersion: ">=1.31.0-0"
