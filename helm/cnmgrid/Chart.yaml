apiVersion: v2
name: cnmgrid
description: A CnmGrid cluster, which finds the clusters and the outliers in tables of measurements
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
keywords: [clustering, outliers, statistics, orleans]
