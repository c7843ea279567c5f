using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests;

/// <summary>Lets a test write a request's options in an initializer.</summary>
internal static class RequestProperties
{
    extension(SearchRequest request)
    {
        public IReadOnlyList<string> Columns
        {
            set => request["columns"] = value;
        }
        public IReadOnlyList<string> Exclude
        {
            set => request["exclude"] = value;
        }
        public IReadOnlyList<string> Na
        {
            set => request["na"] = value;
        }

        public IReadOnlyList<string> Families
        {
            set => request["families"] = value;
        }
        public IReadOnlyList<string> Structures
        {
            set => request["structures"] = value;
        }
        public IReadOnlyList<int> Clusters
        {
            set => request["clusters"] = value;
        }
        public string Criterion
        {
            set => request["criterion"] = value;
        }
        public string Effort
        {
            set => request["effort"] = value;
        }
        public int Starts
        {
            set => request["starts"] = value;
        }
        public long Seed
        {
            set => request["seed"] = value;
        }
        public double AlphaMin
        {
            set => request["alphaMin"] = value;
        }
        public bool Standardize
        {
            set => request["standardize"] = value;
        }
        public string Labels
        {
            set => request["labels"] = value;
        }
        public string Missing
        {
            set => request["missing"] = value;
        }
        public string Weights
        {
            set => request["weights"] = value;
        }
        public int Bootstrap
        {
            set => request["bootstrap"] = value;
        }
        public bool Study
        {
            set => request["study"] = value;
        }
        public string StartFrom
        {
            set => request["startFrom"] = value;
        }
        public string Truth
        {
            set => request["truth"] = value;
        }
        public string Sheet
        {
            set => request["sheet"] = value;
        }
        public string Delimiter
        {
            set => request["delimiter"] = value;
        }
        public string Decimal
        {
            set => request["decimal"] = value;
        }
        public string Encoding
        {
            set => request["encoding"] = value;
        }
        public int HeaderLine
        {
            set => request["headerLine"] = value;
        }
    }
}
