"""What a floor may have besides plain operations. Each plugs into the core only where it is used."""
