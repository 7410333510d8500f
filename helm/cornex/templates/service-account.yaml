apiVersion: v1
kind: ServiceAccount
metadata: {{- include "cornex.metadata" (list . "pods") | nindent 2 }}
automountServiceAccountToken: false
