apiVersion: v1
kind: ConfigMap
metadata: {{- include "cornex.metadata" (list . "settings") | nindent 2 }}
data: {{- include "cornex.settings" . | nindent 2 }}
