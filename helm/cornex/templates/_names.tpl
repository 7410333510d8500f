{{/* The start of every object's name. It leaves room for the longest ending within a DNS label. */}}
{{- define "cornex.name" -}}
{{- $name := ternary .Release.Name (printf "%s-cornex" .Release.Name) (contains "cornex" .Release.Name) }}
{{- $name | trunc 40 | trimSuffix "-" }}
{{- end }}

{{- define "cornex.secretName" -}}
{{ .Values.secrets.existing | default (printf "%s-secrets" (include "cornex.name" .)) }}
{{- end }}

{{/* Takes the root and the ending of a Service's name. */}}
{{- define "cornex.host" -}}
{{ include "cornex.name" (first .) }}-{{ last . }}.{{ (first .).Release.Namespace }}.svc
{{- end }}

{{/* Takes the root and a component: exchange, workstation, nats, postgresql or proxy. */}}
{{- define "cornex.selector" -}}
app.kubernetes.io/name: cornex
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Takes the root and a unit. */}}
{{- define "cornex.unitSelector" -}}
{{ include "cornex.selector" (list (first .) "exchange") }}
cornex/service: {{ (last .).service }}
cornex/unit: {{ (last .).name }}
{{- end }}

{{/* Takes the root, the ending of the object's name, and perhaps more labels. */}}
{{- define "cornex.metadata" -}}
{{- $root := first . -}}
name: {{ include "cornex.name" $root }}-{{ index . 1 }}
namespace: {{ $root.Release.Namespace | quote }}
{{- $labels := dict "app.kubernetes.io/name" "cornex" "app.kubernetes.io/instance" $root.Release.Name }}
{{- $_ := set $labels "app.kubernetes.io/version" $root.Chart.AppVersion }}
{{- $_ := set $labels "app.kubernetes.io/managed-by" $root.Release.Service }}
{{- range slice . 2 }}
{{- $labels = merge $labels . }}
{{- end }}
labels: {{- toYaml $labels | nindent 2 }}
{{- end }}
