"""Investment games on a constrained power grid."""
