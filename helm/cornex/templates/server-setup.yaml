# What NATS and PostgreSQL must be given, whether they are included or outside. It holds no password.
apiVersion: v1
kind: ConfigMap
metadata: {{- include "cornex.metadata" (list . "server-setup") | nindent 2 }}
data:
  nats-account.conf: |
    {{- include "cornex.natsAccount" . | trim | nindent 4 }}
  databases.sql: |
    {{- include "cornex.databases" . | trim | nindent 4 }}
