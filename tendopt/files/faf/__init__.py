"""The Freight Analysis Framework of the Bureau of Transportation Statistics and the FHWA."""
