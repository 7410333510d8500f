{{/* Not empty if there is a workstation. After `--reuse-values`, the values may not have the section at all. */}}
{{- define "cornex.hasWorkstation" -}}
{{ if (.Values.workstation).enabled }}true{{ end }}
{{- end }}

{{- define "cornex.workstationSecret" -}}
{{ .Values.workstation.secret | default (printf "%s-workstation" (include "cornex.name" .)) }}
{{- end }}

{{/* The workstation calls the services as any client does. */}}
{{- define "cornex.workstationSettings" -}}
{{- $peers := dict }}
{{- range $service, $_ := include "cornex.services" . | fromYaml }}
{{- $_ := set $peers $service (printf "%s:7410" (include "cornex.host" (list $ (printf "%s-api" $service)))) }}
{{- end -}}
CORNEX_WORKSTATION_LISTEN: 0.0.0.0:7480
CORNEX_ADMIN_LISTEN: 0.0.0.0:7411
CORNEX_PEERS: {{ toJson $peers | quote }}
{{- with .Values.tls }}
{{- if .secret }}
CORNEX_TLS__SERVER_NAME: {{ quote .serverName }}
{{- end }}
{{- if .authority }}
CORNEX_TLS__AUTHORITY: /etc/cornex/tls-authority/ca.crt
{{- end }}
{{- end }}
{{- end }}

{{- define "cornex.workstationEnv" -}}
{{- range list "WORKSTATION_KEYS" "VISITOR_KEY" }}
- name: CORNEX_{{ . }}
  valueFrom:
    secretKeyRef: {name: {{ include "cornex.workstationSecret" $ | quote }}, key: {{ . }}}
{{- end }}
{{- with .Values.pods.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{- define "cornex.workstationCertificates" -}}
{{- with .Values.tls.authority }}
- name: tls-authority
  configMap: {name: {{ quote . }}}
{{- end }}
{{- end }}
