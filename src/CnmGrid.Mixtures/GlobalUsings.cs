// One number for each of four clusters: see ClusterStack.
global using Quad = System.Runtime.Intrinsics.Vector256<double>;
