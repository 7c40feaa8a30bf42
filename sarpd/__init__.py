"""sarpd"""
