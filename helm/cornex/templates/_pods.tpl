{{/* What all pods share. Takes the root and the id of the image's user. */}}
{{- define "cornex.pod" -}}
{{- $values := (first .).Values -}}
serviceAccountName: {{ include "cornex.name" (first .) }}-pods
automountServiceAccountToken: false
# A Service named cornex-nats would otherwise set CORNEX_NATS_* variables.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: {{ last . }}
  runAsGroup: {{ last . }}
  fsGroup: {{ last . }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
{{- with $values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $name, $value := pick $values.pods "nodeSelector" "tolerations" "priorityClassName" }}
{{- if $value }}
{{ $name }}: {{ toJson $value }}
{{- end }}
{{- end }}
{{- end }}

{{- define "cornex.confined" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{/* An environment variable from the Secret. Takes the root, the variable and the key. */}}
{{- define "cornex.fromSecret" -}}
- name: {{ index . 1 }}
  valueFrom:
    secretKeyRef: {name: {{ include "cornex.secretName" (first .) | quote }}, key: {{ last . }}}
{{- end }}

{{/* Takes the `included` values of a server. */}}
{{- define "cornex.dataClaim" -}}
- metadata: {name: data}
  spec:
    accessModes: [ReadWriteOnce]
    {{- with .storageClass }}
    storageClassName: {{ quote . }}
    {{- end }}
    resources:
      requests: {storage: {{ quote .storage }}}
{{- end }}
