{{- if .Values.workstation.enabled }}
{{- $own := .Values.workstation }}
{{- $scheme := include "cornex.workstationScheme" . }}
{{- $selector := include "cornex.selector" (list . "workstation") | fromYaml }}
{{- $metadata := include "cornex.metadata" (list . "workstation" $selector) }}
apiVersion: v1
kind: ConfigMap
metadata: {{- $metadata | nindent 2 }}
data: {{- include "cornex.workstationSettings" . | nindent 2 }}
{{ include "cornex.served" (dict
  "root" .
  "name" "workstation"
  "selector" $selector
  "replicas" (int $own.replicas)
  "resources" $own.resources
  "port" (dict "name" $scheme "number" 7480 "appProtocol" $scheme)
  "settings" "workstation"
  "checksum" (include "cornex.workstationSettings" . | sha256sum)
  "env" (include "cornex.workstationEnv" . | trim)
  "certificates" (include "cornex.workstationCertificates" . | fromYamlArray)
) }}
{{- if and .Values.secrets.generate (not $own.secret) }}
{{- $fresh := dict "WORKSTATION_KEYS" (randAlphaNum 64 | list | toJson | b64enc) "VISITOR_KEY" (randAlphaNum 64 | b64enc) }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (include "cornex.workstationSecret" .)).data | default dict }}
---
apiVersion: v1
kind: Secret
metadata: {{- $metadata | nindent 2 }}
data: {{- merge $kept $fresh | toYaml | nindent 2 }}
{{- end }}
{{- with $own.ingress }}
{{- if .host }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: {{- $metadata | nindent 2 }}
  {{- /* ingress-nginx does not read a Service's appProtocol. */}}
  {{- $backend := ternary (dict "nginx.ingress.kubernetes.io/backend-protocol" "HTTPS") dict (eq $scheme "https") }}
  {{- with merge dict .annotations $backend }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  # Always, since a browser keeps the session's cookie only under HTTPS.
  tls:
    - hosts: [{{ quote .host }}]
      {{- with .tlsSecret }}
      secretName: {{ quote . }}
      {{- end }}
  rules:
    - host: {{ quote .host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "cornex.name" $ }}-workstation
                port: {name: {{ $scheme }}}
{{- end }}
{{- end }}
{{- end }}
