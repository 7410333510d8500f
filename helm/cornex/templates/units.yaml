{{- $certificates := include "cornex.certificates" . | fromYamlArray }}
{{- $checksum := include "cornex.settings" . | sha256sum }}
{{- range $unit := include "cornex.units" . | fromYamlArray }}
{{- $own := get $.Values.services $unit.service | default dict }}
{{ include "cornex.served" (dict
  "root" $
  "name" $unit.name
  "selector" (include "cornex.unitSelector" (list $ $unit) | fromYaml)
  "replicas" ($own.replicas | default $.Values.replicas | int)
  "resources" (mergeOverwrite (deepCopy $.Values.resources) ($own.resources | default dict))
  "port" (dict "name" "grpc" "number" 7410)
  "settings" "settings"
  "checksum" $checksum
  "env" (include "cornex.unitSettings" (list $ $unit))
  "certificates" $certificates
) }}
{{- end }}
